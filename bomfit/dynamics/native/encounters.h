/* How close the perturbers are, and how long a step that allows.
 *
 * IAS15 sizes its step by the total acceleration, which is the Sun's, and so strides over a brief, weak pull
 * such as a passing asteroid's. Limiting the step to a fraction of the time that any body needs to arrive
 * resolves every encounter, and costs nothing between them.
 */
#ifndef BOMFIT_ENCOUNTERS_H
#define BOMFIT_ENCOUNTERS_H

#include "ephemeris.h"

struct encounters {
    int n_bodies;
    double t;                 /* NaN before the first look */
    vec3 offsets[MAX_BODIES]; /* from each body to the object */
    double nearest_au, shortest_days;
    int struck; /* the body that the object is inside, or -1 */
};

void look_around(struct encounters *seen, const struct assist_extras *assist, double t, vec3 position);

#endif
