"""Plan, send, reconcile and verify deposits."""
