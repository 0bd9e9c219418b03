"""Policies, and their exact evaluation."""
