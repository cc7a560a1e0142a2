/* The text of the files in assets/, which the build puts into the library. */
#ifndef KW_IO_REPORT_ASSETS_H
#define KW_IO_REPORT_ASSETS_H

extern const char kw_page_css[], kw_page_js[], kw_turning_js[], kw_domain_js[], kw_raster_js[], kw_model_js[];

#endif
