"""The optimal decision tree, and the best order."""
