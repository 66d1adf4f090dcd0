"""A question as HTML. In a browser, `slider/question.js` shows the answer when it is asked for."""

import zlib
from string import ascii_lowercase, ascii_uppercase

from beamlib.text.markdown import inline_html, markdown_html
from beamlib.views.parts import MovingWords, Question, still


def _asked(question: Question) -> str:
    return markdown_html(f"**Your turn.** {question.question}")


def question_on_screen(question: Question) -> MovingWords:
    name = f"guess-{zlib.crc32(question.question.encode()):08x}"  # under which a guess is kept
    choices = ""
    replies = ""
    for at, guess in enumerate(question.guesses):
        choices += (
            f'<input type="radio" name="{name}" id="{name}-{at}" value="{at}">'
            f'<label for="{name}-{at}">{inline_html(guess.text)}</label>'
        )
        verdict = "bad" if guess.why_wrong else "good"
        reply = f"**Not quite.** {guess.why_wrong}" if guess.why_wrong else "**That is right.**"
        replies += f'<div class="reply reply-{at} {verdict}">{markdown_html(reply)}</div>'
    html = (
        f'<div class="question" data-name="{name}"><div id="{name}">{_asked(question)}</div>'
        f'<div class="guesses" role="radiogroup" aria-labelledby="{name}">{choices}</div>'
        '<button type="button">Check my answer</button><div class="outcome" role="status">'
        f'{replies}<div class="answer">{markdown_html(question.answer)}</div></div></div>'
    )
    return still(question.key, html)


def question_for_a_vote(question: Question) -> str:
    """The presentation shows `.revealed` in place of `.wrong` after the class has voted."""
    choices = "".join(
        f'<li class="{"wrong" if guess.why_wrong else "right"}"><b>{letter}</b> '
        f"<span>{inline_html(guess.text)}</span></li>"
        for letter, guess in zip(ascii_uppercase, question.guesses, strict=False)
    )
    answer = f'<div class="revealed">{markdown_html(question.answer)}</div>'
    return f'<div class="vote">{markdown_html(question.question)}<ul>{choices}</ul>{answer}</div>'


def question_on_paper(question: Question) -> tuple[str, str]:
    """The question with its guesses, and what the page of answers says about it."""
    choices = ""
    right = ""
    reasons = ""
    for letter, guess in zip(ascii_lowercase, question.guesses, strict=False):
        choices += markdown_html(f"({letter}) {guess.text}")
        if guess.why_wrong:
            reasons += markdown_html(f"Why not ({letter})? {guess.why_wrong}")
        else:
            right = markdown_html(f"**({letter}) is right.** {question.answer}")
    return f'<div class="question">{_asked(question)}{choices}</div>', right + reasons
