#include "earth_field.h"

#include <complex.h>

enum { DEGREE = 4 };

static const double RADIUS_AU = 6378.1363 / 149597870.7;
static const double RAD_PER_ARCSEC = M_PI / 648000;
static const double DIFFERENCE_SHARE = 1e-7; /* of the distance: the gradient is then good to 1e-6 */

/* TT - UT1 in the 2010s and 2020s. In 1900 it was 70 s less, which turns the field by 0.3 degrees. */
static const double DELTA_T_DAYS = 69.0 / 86400;

/* EGM2008's fully normalised coefficients C and S, by degree and order. */
static const double C[DEGREE + 1][DEGREE + 1] = {
    [2] = {-0.484165143790815e-3, -0.206615509074176e-9, 0.243938357328313e-5},
    [3] = {0.957161207093473e-6, 0.203046201047864e-5, 0.904787894809528e-6, 0.721321757121568e-6},
    [4] = {0.539965866638991e-6, -0.536157389388867e-6, 0.350501623962649e-6, 0.990856766672321e-6,
           -0.188519633023033e-6},
};
static const double S[DEGREE + 1][DEGREE + 1] = {
    [2] = {0, 0.138441389137979e-8, -0.140027370385934e-5},
    [3] = {0, 0.248200415856872e-6, -0.619005475177618e-6, 0.141434926192941e-5},
    [4] = {0, -0.473567346518086e-6, 0.662480026275829e-6, -0.200956723567452e-6, 0.308803882149194e-6},
};

/* C - iS without the normalisation. */
static double complex coefficient(int n, int m) {
    static const double FACTORIAL[2 * DEGREE + 1] = {1, 1, 2, 6, 24, 120, 720, 5040, 40320};
    return sqrt((m ? 2 : 1) * (2 * n + 1) * FACTORIAL[n - m] / FACTORIAL[n + m]) * (C[n][m] - I * S[n][m]);
}

/* E[n][m] = P_nm(sin latitude) exp(i m longitude) / r^(n + 1), by Cunningham's recursion, which has no trouble at
 * the poles. The position is in Earth radii. */
static void solid_harmonics(vec3 p, double complex E[DEGREE + 2][DEGREE + 2]) {
    const double q = 1 / dot(p, p);
    for (int m = 0; m <= DEGREE + 1; m++) {
        E[m][m] = m ? (2 * m - 1) * q * (p.x + I * p.y) * E[m - 1][m - 1] : sqrt(q);
        for (int n = m + 1; n <= DEGREE + 1; n++) {
            const double complex before_last = n - 2 >= m ? E[n - 2][m] : 0;
            E[n][m] = q / (n - m) * ((2 * n - 1) * p.z * E[n - 1][m] - (n + m - 1) * before_last);
        }
    }
}

/* The pull of the terms up to this order, in units of GM / radius^2, on Earth's own axes. The slope of each term
 * is a sum of harmonics of the next degree. */
static vec3 pull(vec3 p, int highest_order) {
    double complex E[DEGREE + 2][DEGREE + 2], sideways = 0; /* x + iy */
    double upwards = 0;
    solid_harmonics(p, E);
    for (int n = 2; n <= DEGREE; n++) {
        for (int m = 0; m <= n && m <= highest_order; m++) {
            const double complex k = coefficient(n, m), higher = k * E[n + 1][m + 1];
            sideways += m ? ((n - m + 2) * (n - m + 1) * conj(k * E[n + 1][m - 1]) - higher) / 2 : -higher;
            upwards -= (n - m + 1) * creal(k * E[n + 1][m]);
        }
    }
    return (vec3){creal(sideways), cimag(sideways), upwards};
}

/* Earth's axes in the ICRF. The pole has its precession and the largest term of nutation, and is good to 2". */
static void earth_axes(double t, vec3 axes[3]) {
    const double centuries = t / 36525, lunar_node = 2.18244 - 33.75704 * centuries;
    const double x = RAD_PER_ARCSEC * (centuries * (2004.19 - 0.43 * centuries) - 6.84 * sin(lunar_node));
    const double y = RAD_PER_ARCSEC * (-22.41 * centuries * centuries + 9.21 * cos(lunar_node));
    const vec3 pole = {x, y, sqrt(1 - x * x - y * y)};
    const vec3 origin = {1 - x * x / (1 + pole.z), -x * y / (1 + pole.z), -x};
    const double angle = 2 * M_PI * (0.7790572732640 + 1.00273781191135448 * (t - DELTA_T_DAYS));
    axes[0] = add(mul(cos(angle), origin), mul(sin(angle), cross(pole, origin)));
    axes[1] = cross(pole, axes[0]);
    axes[2] = pole;
}

/* From 1 to 0, with two continuous derivatives. */
static double fade(double distance_au) {
    const double u = (EARTH_FIELD_REACH_AU - distance_au) / (EARTH_FIELD_REACH_AU - EARTH_FIELD_WHOLE_AU);
    return u >= 1 ? 1 : u <= 0 ? 0 : u * u * u * (10 - 15 * u + 6 * u * u);
}

static vec3 missing_pull(const vec3 axes[3], double gm, vec3 geocentric) {
    const vec3 p = mul(1 / RADIUS_AU, geocentric);
    const vec3 whole = apply(axes, pull((vec3){dot(axes[0], p), dot(axes[1], p), dot(axes[2], p)}, DEGREE));
    return mul(fade(length(geocentric)) * gm / (RADIUS_AU * RADIUS_AU), sub(whole, pull(p, 0)));
}

void add_earth_field(double t, double gm, vec3 geocentric, vec3 *acceleration, vec3 gradient[3]) {
    const double distance = length(geocentric), h = DIFFERENCE_SHARE * distance;
    if (!(distance < EARTH_FIELD_REACH_AU)) return;
    vec3 axes[3];
    earth_axes(t, axes);
    const vec3 here = missing_pull(axes, gm, geocentric), shifts[3] = {{h, 0, 0}, {0, h, 0}, {0, 0, h}};
    *acceleration = add(*acceleration, here);
    for (int i = 0; i < 3; i++) {
        const vec3 there = missing_pull(axes, gm, add(geocentric, shifts[i]));
        gradient[i] = add(gradient[i], mul(1 / h, sub(there, here)));
    }
}

/* For the tests: the acceleration, then the columns of its gradient. `found` must come filled with zeros. */
void bomfit_earth_field(double t, double gm, const vec3 *geocentric, vec3 found[4]) {
    add_earth_field(t, gm, *geocentric, found, found + 1);
}
