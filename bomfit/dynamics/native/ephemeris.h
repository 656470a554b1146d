/* The perturbing bodies, from ASSIST's reader of JPL's ephemerides. */
#ifndef BOMFIT_EPHEMERIS_H
#define BOMFIT_EPHEMERIS_H

#include "assist_api.h"
#include "vector.h"

enum { MAX_BODIES = 512 };

/* Barycentric ICRF, in au and days. Asteroids have no velocity (NaN). */
struct body { double gm; vec3 position, velocity; };

int bomfit_count_bodies(const struct assist_ephem *ephem);

/* False when the ephemeris has no such body or does not cover the date. `cache` may be NULL. */
int find_body(const struct assist_ephem *ephem, struct assist_ephem_cache *cache, int index, double t,
              struct body *body);

#endif
