"""Reads a page's sliders as the browser does, and says what a small arm does at each tax."""

import base64
import html
import itertools
import re

import numpy as np
import pytest

from ui.apps import html_track, sent


def labelled(app, name):
    """The number that a slider's label shows at each position."""
    slider = sent(app, f"scrubber-{name}")
    shown = [float(text.replace("−", "-").replace(",", "").rstrip("%")) for text in slider["texts"]]
    # The address holds the value, so a shared link must reopen at the same label.
    assert shown == pytest.approx(slider["values"])
    return np.array(shown)


def frames(app, track):
    """A track's frame for each position of its slider; with two sliders, a row for each."""
    on_the_page = [
        sent(app, part.key) for part in app.get("bidi_component") if "scrubber-" in part.key
    ]
    sliders = [next(each for each in on_the_page if each["scale"] == on) for on in track["on"]]
    assert np.shape(track["at"]) == tuple(len(slider["texts"]) for slider in sliders)
    if not sliders:
        return track["values"][track["at"]]
    if len(sliders) == 2:
        return [[track["values"][at] for at in row] for row in track["at"]]
    return [track["values"][at] for at in track["at"]]


def moving_html(app, key):
    return frames(app, html_track(sent(app, f"words-{key}")))


def filled_in(markup):
    """The numbers that were put into the equations."""
    return " ".join(re.findall('<mn class="filled-in">(.*?)<', markup))


def text_of(markup):
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", markup)).replace("\u2060", "").split())


def question(app, key="question"):
    """Its text, its right guess, its wrong ones, and all that it says after a guess."""
    markup = moving_html(app, key)
    guesses = [text_of(each) for each in re.findall("<label.*?>(.*?)</label>", markup)]
    [right] = re.findall(r"reply-(\d) good", markup)
    right = guesses.pop(int(right))
    asked = markup.partition('<div class="guesses"')[0]
    return text_of(asked), right, guesses, text_of(markup.partition('role="status">')[2])


def moving_traces(app, key, path):
    """For each moving trace of a chart, its x, y or symbol at each position."""
    moves = [layer["moves"] for layer in sent(app, f"moves-{key}")["layers"]]
    return [frames(app, each[path]) for each in moves if path in each]


def tax_line(app, key):
    return np.array(frames(app, sent(app, f"moves-{key}")["line"]))


def ticks(app, name):
    return sent(app, f"scrubber-{name}")["ticks"]


def changes_in(rows):
    """The positions whose row differs from the one before."""
    rows = np.reshape(rows, (len(rows), -1))
    return (np.flatnonzero((rows[1:] != rows[:-1]).any(axis=1)) + 1).tolist()


def drawn(values):
    """The numbers of a trace. Plotly packs arrays, and leaves lists as they are."""
    if not isinstance(values, dict):
        return np.array(values, float)
    flat = np.frombuffer(base64.b64decode(values["bdata"]), values["dtype"])
    return flat.reshape([int(size) for size in values.get("shape", "-1").split(",")])


def saving_by_acting(moves, costs, taxes, discount=0.9):
    """By tax and state: positive where acting is best. Every policy is tried."""
    moves, costs, taxes = np.array(moves), np.array(costs), np.reshape(taxes, (-1, 1))
    states, best = np.arange(costs.shape[1]), np.inf
    for policy in itertools.product((0, 1), repeat=len(states)):
        visits = np.linalg.inv(np.eye(len(states)) - discount * moves[policy, states])
        paid = costs[policy, states] + taxes * np.equal(policy, 0)
        best = np.minimum(best, paid @ visits.T)
    return taxes + costs[0] - costs[1] + discount * best @ (moves[0] - moves[1]).T
