"""What `auto` does: from a space to a `Decision`, and on to the chosen method's result.

`candidates` clusters a sample in many ways, `graph` measures how cleanly each way parts the rows,
`ellipses` judges the mixtures, `plain_noise` tells whether the rows lie like noise,
`choose` holds the rules, and `run` carries out the decision.
`limited` decides under limits on size, and `compare` runs every method to be seen side by side.
"""
