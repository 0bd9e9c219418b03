"""The optimal decision tree. docs/internals.md proves each reduction."""
