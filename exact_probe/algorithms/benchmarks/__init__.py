"""What others earn who know more, or need not commit: the yardsticks of the later papers."""
