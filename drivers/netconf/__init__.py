"""NETCONF over SSH: sessions and transactions."""
