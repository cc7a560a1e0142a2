/* The fields of a KwCertificate, for this folder and its tests. */
#ifndef KW_EQUILIBRATED_CERTIFICATE_H
#define KW_EQUILIBRATED_CERTIFICATE_H

#include "estimators/equilibrated/residual.h"
#include "integrate/features/survey.h"

struct KwCertificate_ {
  KwSurvey survey; /* of the data, unless the layout had one */
  KwFlux flux;
  KwResidualNorms residual;
  PetscReal extension; /* bounds the energy norm of the harmonic extension of g - U */
  unsigned caveats;
  bool exists;
  char caveat[256];
};

#endif
