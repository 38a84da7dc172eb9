// The user pressed the form's own button before confirming who they are, so it needs no second click.
"use strict";

document.querySelector("form[data-send-at-once]")?.requestSubmit();
