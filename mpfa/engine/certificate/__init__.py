"""A proof that no feasible point beats a front by more than epsilon, by branch and bound in interval arithmetic."""

from mpfa.engine.certificate.proof import DEFAULT_WORK, QUICK_WORK, certified
from mpfa.engine.certificate.record import DEFAULT_EPSILON, Certificate, epsilon_of
from mpfa.engine.certificate.region import obstacle

__all__ = ["DEFAULT_EPSILON", "DEFAULT_WORK", "QUICK_WORK", "Certificate", "certified", "epsilon_of", "obstacle"]
