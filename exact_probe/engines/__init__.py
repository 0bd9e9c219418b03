"""The machinery under the algorithms: merged states, policies' steps and values, and the exact simplex."""
