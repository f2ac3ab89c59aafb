// The page at `/`: a site's panel, its playback, or the overview of several.

import { load } from "./api.js";
import { overviewPage } from "./overview.js";
import { playbackPage } from "./playback.js";
import { link } from "./session.js";
import { sitePage } from "./site.js";
import { t } from "./texts.js";

const sites = await load("/panel/static/sites.json");
const query = new URLSearchParams(location.search);
const site = sites.length === 1 ? sites[0] : sites.find(({ name }) => name === query.get("site"));
const links = sites.length > 1 ? [link("/", t("overview"))] : [];

if (!site) overviewPage(sites);
else if (query.has("playback")) playbackPage(site, links);
else sitePage(site, links);
