"""What a problem offers the solvers: objectives, their linearisations and scaling, and how much work they are worth."""
