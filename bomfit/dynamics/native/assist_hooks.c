/* Our forces and our limit on the step, added to a user's own ASSIST simulation. See ../assist_simulation.py.
 *
 * ASSIST owns sim->extras, so our settings sit in memory just ahead of its structure.
 */
#include <stddef.h>

#include "encounters.h"
#include "force_sum.h"
#include "particle.h"

/* Mirrored by _Hooks. The particle with the hash k + 1 is orbit k, however many others are added or removed. */
struct hooks {
    const struct force_sum *forces; /* one for each orbit */
    struct encounters *encounters;  /* one for each orbit */
    long n_orbits;
    double encounter_fraction, longest_step;
    int struck_body; /* or -1 */
    unsigned struck_by_hash;
};

const size_t bomfit_encounters_size = sizeof(struct encounters);

/* As ASSIST's own. Whatever takes sim->extras from us replaces it, so it also marks the extras as ours. */
static void forget_simulation(struct reb_simulation *sim) { ((struct assist_extras *)sim->extras)->sim = NULL; }

/* NULL once the user has detached our ASSIST, or attached other extras. */
static struct hooks *hooks_of(const struct reb_simulation *sim) {
    return sim->extras_cleanup == forget_simulation ? (struct hooks *)sim->extras - 1 : NULL;
}

static int is_ours(const struct hooks *hooks, const struct reb_particle *particle) {
    return particle->hash >= 1 && particle->hash <= hooks->n_orbits;
}

static void add_forces(struct reb_simulation *sim) {
    const struct hooks *hooks = hooks_of(sim);
    if (!hooks) return;
    assist_additional_forces(sim);
    const struct assist_extras *assist = sim->extras;
    struct body sun;
    if (!find_body(assist->ephem, assist->ephem_cache, SUN, sim->t, &sun)) return; /* ASSIST has reported it */
    for (struct reb_particle *p = sim->particles; p < sim->particles + sim->N - sim->N_var; p++) {
        if (!is_ours(hooks, p)) continue;
        const vec3 r = sub(position_of(p), sun.position), v = sub(velocity_of(p), sun.velocity);
        accelerate(p, add(acceleration_of(p), force_sum_at(&hooks->forces[p->hash - 1], sim->t, r, v)));
    }
}

/* Stop at an impact, and keep the next step short enough for every encounter. Python calls this before each
 * integration too: REBOUND ends one by restoring an earlier step, and several particles may hit in one step. */
void bomfit_heed_encounters(struct reb_simulation *sim) {
    struct hooks *hooks = hooks_of(sim);
    if (!hooks) return;
    hooks->struck_body = -1;
    double days = fmin(fabs(sim->dt), hooks->longest_step);
    for (struct reb_particle *p = sim->particles; p < sim->particles + sim->N - sim->N_var; p++) {
        if (!is_ours(hooks, p)) continue;
        const struct encounters *seen = &hooks->encounters[p->hash - 1];
        days = fmin(days, hooks->encounter_fraction * seen->shortest_days);
        if (seen->struck >= 0) {
            hooks->struck_body = seen->struck;
            hooks->struck_by_hash = p->hash;
            sim->status = REB_STATUS_COLLISION;
        }
    }
    /* Rounded so that the clock advances by exactly the step that the particles take. */
    sim->dt = (sim->t + copysign(days, sim->dt)) - sim->t;
}

static void after_step(struct reb_simulation *sim) {
    const struct hooks *hooks = hooks_of(sim);
    if (!hooks) return;
    for (struct reb_particle *p = sim->particles; p < sim->particles + sim->N - sim->N_var; p++) {
        if (is_ours(hooks, p)) look_around(&hooks->encounters[p->hash - 1], sim->extras, sim->t, position_of(p));
    }
    bomfit_heed_encounters(sim);
}

/* ASSIST must be attached already. */
void bomfit_add_hooks(struct reb_simulation *sim) {
    sim->extras_cleanup = forget_simulation;
    const struct assist_extras *assist = sim->extras;
    const struct hooks *hooks = hooks_of(sim);
    for (long i = 0; i < hooks->n_orbits; i++) {
        hooks->encounters[i].n_bodies = bomfit_count_bodies(assist->ephem);
        hooks->encounters[i].t = NAN;
        hooks->encounters[i].shortest_days = INFINITY;
        hooks->encounters[i].struck = -1;
    }
    sim->additional_forces = add_forces;
    sim->post_timestep_modifications = after_step;
}
