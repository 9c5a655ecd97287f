"""Admission, the reconciler, fault handling and restoration."""
