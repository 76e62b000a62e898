"""Linearisations that only multiply by the Hessian, for objectives in many variables."""
