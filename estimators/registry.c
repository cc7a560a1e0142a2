#include "estimators/registry.h"

const char *KwEstimatorName(int index)
{
  return (const char *const[]){"standard", "geopdes", NULL}[index];
}

const char *KwMarkerName(int index)
{
  return (const char *const[]){"dorfler", "maximum", "uniform", NULL}[index];
}
