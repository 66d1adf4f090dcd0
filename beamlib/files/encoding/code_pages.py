"""Which code page a file is in, when it is not Unicode and so does not say."""

import inspect
import re
from collections.abc import Iterator

CODE_PAGES = {
    "cp1252": "Windows-1252 (Western)",
    "cp1250": "Windows-1250 (Central European)",
    "cp1251": "Windows-1251 (Cyrillic)",
    "cp1253": "Windows-1253 (Greek)",
    "cp1254": "Windows-1254 (Turkish)",
    "cp1255": "Windows-1255 (Hebrew)",
    "cp1256": "Windows-1256 (Arabic)",
    "cp1257": "Windows-1257 (Baltic)",
    "cp874": "Windows-874 (Thai)",
    "gb18030": "GBK (Simplified Chinese)",
    "cp950": "Big5 (Traditional Chinese)",
    "cp932": "Shift JIS (Japanese)",
    "cp949": "Windows-949 (Korean)",
    "cp1258": "Windows-1258 (Vietnamese)",
    "euc_jp": "EUC-JP (Japanese)",
    "koi8_r": "KOI8-R (Cyrillic)",
    "cp866": "DOS 866 (Cyrillic)",
    "cp850": "DOS 850 (Western)",
    "mac_roman": "Mac Roman (Western)",
}
# Those that are guessed. The rest can be chosen, but would cost more right guesses than they bring.
_LATIN = ("cp1252", "cp1250", "cp1254", "cp1257")
_OTHER_SCRIPTS = ("cp1251", "cp1253", "cp1255", "cp1256", "gb18030", "cp932", "big5hkscs")
# French, German, Spanish, Portuguese, Italian and Catalan, Nordic.
_ALPHABETS = ("àâæçéèêëîïôœùûüÿ", "äöüßé", "áéíñóúüºª", "àáâãçéêíóôõúºª", "àçèéìíïòóùú", "åäæéöøµ")
_SIGNS = "\u00a0’‘“”„«»–—…•·´°±×÷€£¥¢§©®™²³½¼¾¿¡"
# Letters of other code pages that Windows-1252 shows as signs: Michał comes out as Micha³.
_SIGN_AS_LETTER = re.compile(
    r"[^\W\d][£¥³¹¿±¾][^\W\d]"  # inside a word
    r"|[a-z]{3}[³¿¹]"  # at its end
    r"|[£¥][^\W\d]"  # at its start
    r"|[’‘“”][^\w\s.)]"  # a quotation mark before another sign
)
# Four high bytes in a row, or two characters of Shift JIS. Latin letters have ASCII among them.
_OTHER_SCRIPT_RUN = re.compile(rb"[\x80-\xff]{4}|([\x81-\x9f].){2}")
# Such a run with no Latin letter on either side.
_OTHER_SCRIPT_WORD = re.compile(rb"(?<![a-z])[\xa1-\xff]{4}(?![a-z])")
_KOREAN_SHARE = 0.85  # of the high bytes must spell common Hangul, at two bytes a syllable
_SAMPLE_BYTES = 20_000
_NAMES_OF_CHARDET_5 = {
    "gb2312": "gb18030",
    "big5": "big5hkscs",
    "shift_jis": "cp932",
    "euc-kr": "cp949",
    "iso-8859-7": "cp1253",
    "iso-8859-9": "cp1254",
}


def likely_code_pages(data: bytes) -> Iterator[str]:
    """The likeliest first."""
    # Headings and numbers would drown a few short names.
    cells = re.split(rb'[\r\n,;\t"]+', data[_first_accent(data) :][:_SAMPLE_BYTES])
    sample = b" ".join(dict.fromkeys(cell for cell in cells if not cell.isascii()))
    if _reads_as_western(sample.decode("cp1252", "replace")):
        yield "cp1252"
    if _reads_as_japanese(sample):
        yield "cp932"
    candidates = _candidates(sample)
    for name in _detected(sample + b" ", candidates):
        if name in candidates:
            yield "cp950" if name == "big5hkscs" else name
    yield from CODE_PAGES


def _detected(sample: bytes, candidates: tuple[str, ...]) -> list[str | None]:
    import chardet  # slow to import, and rarely needed

    if "include_encodings" not in inspect.signature(chardet.detect_all).parameters:
        # Hosted notebooks have chardet 5, which names encodings otherwise and guesses less well.
        guesses = chardet.detect_all(sample, ignore_threshold=True)
        names = [str(guess["encoding"]).lower().replace("windows-", "cp") for guess in guesses]
        return [*(_NAMES_OF_CHARDET_5.get(name, name) for name in names), *candidates]
    guesses = chardet.detect_all(
        sample,
        ignore_threshold=True,
        include_encodings=candidates,
        no_match_encoding="cp1252" if "cp1252" in candidates else "gb18030",
        compat_names=False,
    )
    return [guess["encoding"] for guess in guesses]


def _candidates(sample: bytes) -> tuple[str, ...]:
    """A few names are too little for the detector alone: rule out what their shape excludes."""
    plain = len(re.findall(rb"[a-z]", sample))
    accented = len(re.findall(rb"[\x80-\xff]", sample))
    if 2 * plain > accented and not _OTHER_SCRIPT_RUN.search(sample):
        return _LATIN
    common_hangul = re.findall("[가-힣]", sample.decode("euc_kr", "replace"))
    is_korean = 2 * len(common_hangul) > _KOREAN_SHARE * accented
    latin = () if _OTHER_SCRIPT_WORD.search(sample) else _LATIN
    korean = ("cp949",) if is_korean else ()
    return (*latin, *_OTHER_SCRIPTS, *korean)


def _first_accent(data: bytes) -> int:
    """A little before the first byte that is not ASCII."""
    found = re.search(rb"[\x80-\xff]", data)
    return max(found.start() - 100, 0) if found else 0


def _reads_as_western(text: str) -> bool:
    """Whether one Western alphabet spells each word. Detectors take "Hélène" for Czech."""
    four_accents_in_a_row = re.search(r"[^\0-\x7f\u00a0]{4}", text)
    if four_accents_in_a_row or _SIGN_AS_LETTER.search(text):
        return False
    for word in re.split(r"[\s\d-]+", text):
        foreign = [letter for letter in word.lower() if not letter.isascii()]
        letters = set(foreign).difference(_SIGNS)
        if not any(letters.issubset(alphabet) for alphabet in _ALPHABETS):
            return False
        if letters and len(foreign) == len(word) > 1:  # no Western word is all accents
            return False
    return True


def _reads_as_japanese(sample: bytes) -> bool:
    """Kana and common kanji start with bytes that are rare elsewhere, but too few to detect."""
    text = sample.decode("cp932", "replace")
    is_czech = re.search(r"[a-z][一-鿿]|[一-鿿][a-z]", text)  # as in Žižka
    has_kanji = re.search(rb"([\x88-\x9f].){2}", sample) and not is_czech
    has_kana = re.search("[ぁ-ヿ]{2}", text)
    return bool(has_kanji or has_kana)


def guess_notice(code_page: str) -> str:
    return (
        "The file does not say which text encoding it uses, so it was read as "
        f"{CODE_PAGES[code_page]}. If a name looks wrong, choose another encoding, or save the "
        "file as UTF-8."
    )
