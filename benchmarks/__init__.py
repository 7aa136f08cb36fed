"""Measurements behind docs/benchmarks.md. Run each as a module, from the project's folder."""
