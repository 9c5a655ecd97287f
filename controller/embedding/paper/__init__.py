"""The two engines of Shahriar et al. docs/paper.md describes both, and where the paper is silent."""
