#include "encounters.h"

static const double AU_KM = 149597870.7;

/* Polar radii, so that nothing that can still be observed counts as a hit. */
static double radius_au(int body) {
    static const double km[N_MAJOR_BODIES] = {695700, 2438, 6052, 6356, 1736, 3376, 66854, 54364, 24973, 24341, 1188};
    return (body < N_MAJOR_BODIES ? km[body] : 50) / AU_KM;
}

void look_around(struct encounters *seen, const struct assist_extras *assist, double t, vec3 position) {
    const double elapsed = t - seen->t;
    seen->t = t;
    seen->nearest_au = seen->shortest_days = INFINITY;
    seen->struck = -1;
    for (int i = 0; i < seen->n_bodies; i++) {
        struct body body;
        find_body(assist->ephem, assist->ephem_cache, i, t, &body);
        const vec3 offset = sub(position, body.position);
        const double distance = length(offset);
        /* ASSIST gives no velocities for asteroids, so all speeds are taken over the last step. */
        const double speed = isnan(elapsed) ? 0 : length(sub(offset, seen->offsets[i])) / elapsed;
        seen->offsets[i] = offset;
        seen->nearest_au = fmin(seen->nearest_au, distance);
        seen->shortest_days = fmin(seen->shortest_days, distance / sqrt(speed * speed + 2 * body.gm / distance));
        if (distance < radius_au(i)) seen->struck = i;
    }
}
