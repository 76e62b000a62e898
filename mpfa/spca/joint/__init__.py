"""Several sparse components, optimised together for their adjusted variance."""

from mpfa.spca.joint.components import Components, joint_components

__all__ = ["Components", "joint_components"]
