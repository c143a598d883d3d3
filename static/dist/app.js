import { enhanceControls } from "./controls.js";
import { enhanceLists } from "./lists.js";
import { startLiveUpdates } from "./stream.js";
import { dismissToastsLater } from "./toasts.js";

enhanceControls();
enhanceLists();
dismissToastsLater();
startLiveUpdates();
