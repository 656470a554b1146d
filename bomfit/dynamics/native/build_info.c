/* What this library was compiled for, so that it can be refused before it touches the wrong memory. */
#include <stddef.h>

#include "assist_api.h"

const char *bomfit_rebound_version = BUILT_FOR_REBOUND;
const char *bomfit_assist_version = BUILT_FOR_ASSIST;
const size_t bomfit_simulation_size = sizeof(struct reb_simulation);
const size_t bomfit_assist_offsets[] = {
    offsetof(struct assist_extras, ephem_cache),
    offsetof(struct assist_extras, forces),
    offsetof(struct assist_extras, gr_eih_sources),
};
