"""Messages to an imagined online shop, put together at random from model-written sentences."""

from dataclasses import replace

import numpy as np

from kmdesk.tables.table import Kind, Table

_EACH = 40
_STRAYS = 0.15  # of the messages also touch on another topic
_EMPTY_ROWS = (17, 90)
_OPENINGS = ("Hello.", "Good morning.", "Hi there.", "I need some help.", "Sorry to write again.")
_CLOSINGS = ("Thank you.", "Please reply soon.", "Can you look into it?", "What should I do?")
_SENTENCES = {
    "delivery": (
        "My parcel has not arrived, and it was due on Monday.",
        "The tracking page says that the parcel is still at the depot.",
        "The courier left a card although I was at home all day.",
        "I stayed in for the delivery, but the courier never came.",
        "Tracking shows a delivery to an address in another street.",
        "Could the driver leave the parcel with a neighbor?",
        "I chose express delivery, and it is now a week late.",
        "The depot cannot find my parcel under that tracking number.",
        "Can I change the address before the courier sets out?",
        "The driver was late and took the box back to the depot.",
    ),
    "billing": (
        "My card was charged twice for one order.",
        "The invoice shows a higher amount than the price at checkout.",
        "I am still waiting for the refund to reach my bank.",
        "There is a payment on my bank statement that I do not recognize.",
        "Please send an invoice with the tax shown on its own line.",
        "The discount was not taken off, so I was charged the full amount.",
        "The payment failed at checkout, yet the money has left my bank.",
        "I would like a refund of the fee on my last invoice.",
        "Why was I charged tax on a gift card?",
        "The refund is smaller than the payment that I made.",
    ),
    "login": (
        "I forgot my password, and the reset link does not work.",
        "My account is locked after three tries to log in.",
        "The email with the security code never comes.",
        "The app logs me out and asks for my password again.",
        "I have a new phone, so I cannot get the code to log in.",
        "Someone else has changed the email on my account.",
        "The reset page says that my link has expired.",
        "I can log in on the website but not in the app.",
        "My new password is refused, and now the account is locked.",
        "How do I turn off the security code for my account?",
    ),
    "faults": (
        "The kettle leaks from a crack near the handle.",
        "The lid was broken when I opened the box.",
        "The blender stopped working, and its motor smells of smoke.",
        "Is a broken handle covered by the warranty?",
        "I would like a replacement, since the glass has a crack.",
        "The switch is loose, and the kettle stopped heating after a week.",
        "Can you repair the motor under warranty, or send a replacement?",
        "The replacement blender has the same loose lid as the first.",
        "The glass jug leaks all over the motor.",
        "The repair did not last, and the switch is broken again.",
    ),
}


def messages() -> Table:
    """The columns `message` and `topic`, the same every time."""
    random, topics = np.random.default_rng(0), list(_SENTENCES)
    order, texts = random.permutation(topics * _EACH), []
    for row, topic in enumerate(order.tolist()):
        body = random.choice(_SENTENCES[topic], random.integers(2, 4), replace=False).tolist()
        if random.random() < _STRAYS:
            other = random.choice([name for name in topics if name != topic])
            body.append(random.choice(_SENTENCES[other]))
        opening, closing = (
            random.choice(each, random.integers(2)) for each in (_OPENINGS, _CLOSINGS)
        )
        texts.append("" if row in _EMPTY_ROWS else " ".join([*opening, *body, *closing]))
    table = Table.from_arrays("Messages", {"message": texts, "topic": order})
    return replace(table, columns=(replace(table.columns[0], kind=Kind.TEXT), table.columns[1]))
