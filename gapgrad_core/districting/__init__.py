"""The unit graph, plans, objectives, coarsening and the forward oracles."""
