/* The files of the folder page/, which `embed` turns into strings when the plugin is built. */
#ifndef REPORT_PAGE_H
#define REPORT_PAGE_H

extern const unsigned char page_html[], page_css[], page_js[];

#endif
