import { enhanceControls } from "./controls.js";
import { enhanceForms } from "./forms.js";
import { enableShortcuts } from "./keys.js";
import { enhanceLists } from "./lists.js";
import { runStage } from "./stage.js";
import { enhanceTill } from "./till.js";
import { startLiveUpdates } from "./stream.js";
import { dismissToastsLater } from "./toasts.js";

enhanceControls();
enhanceForms();
enhanceLists();
enableShortcuts();
enhanceTill();
runStage();
dismissToastsLater();
startLiveUpdates();
