"""The default engine. docs/embedding.md describes its stages."""
