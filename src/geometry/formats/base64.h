/* Arrays of numbers in base64, as G+Smo and splinepy write them. */
#ifndef KW_GEOMETRY_FORMATS_BASE64_H
#define KW_GEOMETRY_FORMATS_BASE64_H

#include "base/base.h"

/* `format` is b64float64 or b64float32, in any letter case; the numbers are little-endian. Free `values` with
   PetscFree, even on failure. */
PetscErrorCode KwBase64Read(const char text[], const char format[], int *count, PetscReal **values);

#endif
