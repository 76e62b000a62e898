"""Best-subset regression: the variables of each size that predict some targets best, by search and by proof."""
