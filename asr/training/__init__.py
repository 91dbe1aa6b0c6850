"""Estimating acoustic models: flat start, MLE, MSE, contexts and adaptation."""
