"""Parts that know nothing of tables or pictures: the `theme`, and what is drawn in it."""
