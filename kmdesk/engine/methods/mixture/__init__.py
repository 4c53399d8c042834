"""Gaussian mixtures: `start` runs `em` on `gaussians` no thinner than their `floors`.

`weighing` is the pass over the rows, `fitted` puts a finished mixture to use, and `entry` is the
`Method`.
"""
