"""Flat models in the Storm model checker."""

from collections.abc import Callable
from typing import Any

import stormpy
from stormpy.developer import storage

from dot500pro import Flat


def _find(name: str) -> Any:
    """Releases of stormpy keep these classes in different modules."""
    modules = (stormpy.models, stormpy.datastructures, storage)
    return next(getattr(module, name) for module in modules if hasattr(module, name))


def solver(model: Flat, discount: float = 1.0) -> Callable[[], float]:
    """Builds the model, and returns the solve. That gives state 0's value, or its gain at discount 1."""
    states, matrix = len(model.first) - 1, model.transitions
    builder = stormpy.datastructures.SparseMatrixBuilder[float](
        rows=len(model.rewards), columns=states, entries=matrix.nnz, has_custom_row_grouping=True, row_groups=states
    )
    rows, columns = matrix.tocoo().row.tolist(), matrix.indices.tolist()
    builder.add_next_values(rows, columns, matrix.data.tolist(), model.first[:-1].tolist())
    labels = _find("StateLabeling")(states)
    labels.add_label("init")
    labels.add_label_to_state("init", 0)
    rewards = {"r": _find("SparseRewardModel")[float](optional_state_action_reward_vector=model.rewards.tolist())}
    parts = _find("SparseModelComponents")[float](
        transition_matrix=builder.build(), state_labeling=labels, reward_models=rewards
    )
    mdp = _find("SparseMdp")[float](parts)
    goal = stormpy.parse_property("Rmax=? [LRA]" if discount == 1 else f"Rmax=? [Cdiscount={discount}]")
    return lambda: float(stormpy.model_checking(mdp, goal, environment=stormpy.Environment()).get_value(0))
