"""`make mutants`: plants bugs in the solvers, and counts those that the tests and the audit catch."""
