"""A question as HTML. Its styles, in slider.css, show the answer once a guess has been made."""

from string import ascii_lowercase

from beamlib.text.markdown import inline_html, markdown_html
from beamlib.views.parts import Guess, MovingWords, Question, still


def _distinct_guesses(question: Question) -> list[Guess]:
    """In an odd scenario a wrong way can give the right number, and is then not offered."""
    right = next(guess for guess in question.guesses if not guess.why_wrong)
    by_text = {guess.text: guess for guess in question.guesses}
    return list((by_text | {right.text: right}).values())


def _asked(question: Question) -> str:
    return markdown_html(f"**Your turn.** {question.question}")


def question_on_screen(question: Question) -> MovingWords:
    choices = ""
    replies = ""
    for at, guess in enumerate(_distinct_guesses(question)):
        name = f"guess-{question.key}"
        choices += (
            f'<input type="radio" name="{name}" id="{name}-{at}" class="guess-{at}">'
            f'<label for="{name}-{at}">{inline_html(guess.text)}</label>'
        )
        verdict = "bad" if guess.why_wrong else "good"
        reply = f"**Not quite.** {guess.why_wrong}" if guess.why_wrong else "**That is right.**"
        replies += f'<div class="reply reply-{at} {verdict}">{markdown_html(reply)}</div>'
    answer = f'<div class="answer">{markdown_html(question.answer)}</div>'
    outcome = f'<div class="outcome" role="status">{replies}{answer}</div>'
    html = f'<div class="question">{_asked(question)}<div class="guesses">{choices}{outcome}</div>'
    return still(question.key, f"{html}</div>")


def question_on_paper(question: Question) -> tuple[str, str]:
    """The question with its guesses, and what the page of answers says about it."""
    choices = ""
    right = ""
    reasons = ""
    for letter, guess in zip(ascii_lowercase, _distinct_guesses(question), strict=False):
        choices += markdown_html(f"({letter}) {guess.text}")
        if guess.why_wrong:
            reasons += markdown_html(f"Why not ({letter})? {guess.why_wrong}")
        else:
            right = markdown_html(f"**({letter}) is right.** {question.answer}")
    return f'<div class="question">{_asked(question)}{choices}</div>', right + reasons
