"""The roadside coordinator: who may be re-ordered, and how an order is agreed."""
