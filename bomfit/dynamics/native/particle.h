/* REBOUND's particles as vectors. */
#ifndef BOMFIT_PARTICLE_H
#define BOMFIT_PARTICLE_H

#include "rebound.h"
#include "vector.h"

static inline vec3 position_of(const struct reb_particle *p) { return (vec3){p->x, p->y, p->z}; }
static inline vec3 velocity_of(const struct reb_particle *p) { return (vec3){p->vx, p->vy, p->vz}; }
static inline vec3 acceleration_of(const struct reb_particle *p) { return (vec3){p->ax, p->ay, p->az}; }

static inline void place(struct reb_particle *p, vec3 position, vec3 velocity) {
    p->x = position.x, p->y = position.y, p->z = position.z;
    p->vx = velocity.x, p->vy = velocity.y, p->vz = velocity.z;
}

static inline void accelerate(struct reb_particle *p, vec3 a) { p->ax = a.x, p->ay = a.y, p->az = a.z; }

#endif
