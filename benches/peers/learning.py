"""Times an epoch of the dense surrogate beside scikit-learn's MLP of the same shape, on one thread.

Both get the same samples in single precision, the same batches, Adam and the same highest learning rate.
Windward's time includes its validation after each epoch and two passes that check for divergence.
"""

import timing  # isort: skip

import warnings
from typing import Any

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPRegressor

EPOCHS, REPEATS = 20, 3
# Units, layers, activation and batch: the bundled surrogate's, then those of Li (2024).
SHAPES = ((32, 3, "tanh", 128), (64, 4, "logistic", 4096))


def scikit_learn(ours: dict[str, Any], units: int, layers: int, activation: str, batch: int) -> tuple[float, float]:
    """The seconds of an epoch, and the RMSE on the validation samples afterwards."""
    training, validation = (np.array(ours[part], dtype=np.float32) for part in ("training", "validation"))
    model = MLPRegressor(
        hidden_layer_sizes=(units,) * layers,
        activation=activation,
        alpha=0.0,
        batch_size=batch,
        learning_rate_init=ours["learning_rate"],
        max_iter=EPOCHS,
        n_iter_no_change=EPOCHS,
        random_state=0,
    )
    _, seconds = timing.timed(lambda: model.fit(training[:, :3], training[:, 3:]))
    errors = model.predict(validation[:, :3]) - validation[:, 3:]
    return seconds / model.n_iter_, float(np.sqrt(np.mean(errors**2)))


def main() -> None:
    warnings.simplefilter("ignore", ConvergenceWarning)
    program = timing.build("time_learning")
    print("network          batch  Windward, ms  scikit-learn, ms  ratio  RMSE, ours  RMSE, theirs")
    for units, layers, activation, batch in SHAPES:
        our_seconds, peer_seconds = [], []
        # In turns, so that both meet the same load on the machine.
        for _ in range(REPEATS):
            ours = timing.run(program, units, layers, activation, batch, EPOCHS)
            seconds, peer_rmse = scikit_learn(ours, units, layers, activation, batch)
            our_seconds.append(ours["seconds"] / ours["epochs"])
            peer_seconds.append(seconds)
        our_ms, peer_ms = 1e3 * min(our_seconds), 1e3 * min(peer_seconds)
        print(
            f"{layers} x {units} {activation:9} {batch:5} {our_ms:13.1f} {peer_ms:17.1f}"
            f" {peer_ms / our_ms:6.1f} {ours['rmse']:11.4f} {peer_rmse:13.4f}"
        )


if __name__ == "__main__":
    main()
