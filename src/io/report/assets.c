#include "io/report/assets.h"

const char kw_page_css[] = {
#include "page.css.inc"
};

const char kw_page_js[] = {
#include "page.js.inc"
};

const char kw_turning_js[] = {
#include "turning.js.inc"
};

const char kw_domain_js[] = {
#include "domain.js.inc"
};

const char kw_raster_js[] = {
#include "raster.js.inc"
};

const char kw_model_js[] = {
#include "model.js.inc"
};
