"""What a paper would name: the optimum, the best order, greedy, the LP and rounding."""
