// The page begins as the lesson's words, under a notice that no script runs. This script takes that
// notice back, and gives another reason if the pictures cannot be shown after all.
// It is written in ES5 and is not a module, so that a browser of any age runs it.
(function () {
  var TOO_OLD =
    "This browser is too old. The pictures need Safari 16.4, Firefox 113, Chrome 80 or newer.";
  var NO_STYLES =
    "This site blocks the styles that the pictures need. To see the pictures, download the file " +
    "and open it in your browser.";
  var NOT_STARTED =
    "The scripts of this file did not start. The file may be incomplete, or this site may have " +
    "changed it. Download it again, and open it in an up-to-date browser.";
  var root = document.documentElement;
  var problem = /** @type {HTMLElement} */ (document.getElementById("problem"));

  /** @param {string} reason */
  function showWordsOnly(reason) {
    root.className = "words-only";
    problem.textContent = reason + " The text of the lesson is shown below, without its pictures.";
  }

  if (!("DecompressionStream" in window)) {
    showWordsOnly(TOO_OLD);
    return;
  }
  // A style element has no sheet when the site's Content-Security-Policy forbids inline styles.
  var style = document.querySelector("style");
  if (!style || !style.sheet) {
    showWordsOnly(NO_STYLES);
    return;
  }
  root.className = "loading";
  problem.textContent = "The lesson is loading.";
  // By this time lesson.js has changed the class, if it is able to run.
  document.addEventListener("DOMContentLoaded", function () {
    if (root.className !== "loading") return;
    showWordsOnly(NOT_STARTED);
  });
})();
