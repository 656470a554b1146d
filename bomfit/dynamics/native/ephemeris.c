#include "ephemeris.h"

int bomfit_count_bodies(const struct assist_ephem *ephem) {
    const int n = N_MAJOR_BODIES + (ephem->asteroids ? ephem->asteroids->n_targets : 0);
    return n < MAX_BODIES ? n : MAX_BODIES;
}

int find_body(const struct assist_ephem *ephem, struct assist_ephem_cache *cache, int index, double t,
              struct body *b) {
    vec3 a;
    if (!isfinite(t)) return 0; /* ASSIST's own range check lets NaN through */
    return assist_all_ephem(ephem, cache, index, t, &b->gm, &b->position.x, &b->position.y, &b->position.z,
                            &b->velocity.x, &b->velocity.y, &b->velocity.z, &a.x, &a.y, &a.z) == 0;
}

/* Fills `bodies` for each time, and returns how many it filled before the first failure. */
long bomfit_body_states(const struct assist_ephem *ephem, int index, long n, const double times[],
                        struct body bodies[]) {
    long done = 0;
    while (done < n && find_body(ephem, NULL, index, times[done], &bodies[done])) done++;
    return done;
}
