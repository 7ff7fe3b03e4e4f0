* H -> gamma gamma through a quark loop, with one gluon, from the Feynman rules in the Feynman gauge.
* higgs_to_photons_qcd.py runs this program, and integrates what it prints.
*
* The quark has unit mass. The photons bring in p1 and p2, and s = (p1 + p2)^2. With dimreg's
* measure, the gluon brings CF alpha_s/(4 pi), which is 1/3 in units of alpha_s/pi. The loop in the
* other direction is equal, and counts in the normalisation.
Symbols d, s;
Dimension d;
Vectors k, q, p1, p2, l;
Indices mu, nu, a;
Functions S, G;
CFunctions den, rat;
Off statistics;

* G is a Dirac matrix, and S(l) the quark's propagator. The Higgs boson's vertex is the mass, and
* stands at the end of each trace. A, B and C are the three sides of the triangle.
#define A(l) "S(`~l'+p1)"
#define B(l) "S(`~l')"
#define C(l) "S(`~l'-p2)"
#define GLUON "den(k-q,0)/3"

Local oneloop = `A(k)' * G(mu) * `B(k)' * G(nu) * `C(k)';
Local twoloop = `GLUON' * (
    + `A(k)' * G(a) * `A(q)' * G(a) * `A(k)' * G(mu) * `B(k)' * G(nu) * `C(k)'
    + `A(k)' * G(mu) * `B(k)' * G(a) * `B(q)' * G(a) * `B(k)' * G(nu) * `C(k)'
    + `A(k)' * G(mu) * `B(k)' * G(nu) * `C(k)' * G(a) * `C(q)' * G(a) * `C(k)'
    + `A(k)' * G(a) * `A(q)' * G(mu) * `B(q)' * G(a) * `B(k)' * G(nu) * `C(k)'
    + `A(k)' * G(mu) * `B(k)' * G(a) * `B(q)' * G(nu) * `C(q)' * G(a) * `C(k)'
    + `A(q)' * G(a) * `A(k)' * G(mu) * `B(k)' * G(nu) * `C(k)' * G(a) * `C(q)'
    );
* The derivative of the one-loop amplitude by the mass, in the vertex and in the propagators.
Local massderivative = oneloop
    + `A(k)' * `A(k)' * G(mu) * `B(k)' * G(nu) * `C(k)'
    + `A(k)' * G(mu) * `B(k)' * `B(k)' * G(nu) * `C(k)'
    + `A(k)' * G(mu) * `B(k)' * G(nu) * `C(k)' * `C(k)';

* Project on the form factor, which tends to 1 for a heavy quark at one loop.
multiply (d_(mu,nu) - 2 * (p1(mu)*p2(nu) + p2(mu)*p1(nu))/s) * rat(3, 2*(d-2))/s;

id S(l?) = (g_(1,l) + gi_(1)) * den(l,1);
id G(a?) = g_(1,a);
tracen, 1;
id p1.p1 = 0;
id p2.p2 = 0;
id p1.p2 = s/2;

Bracket den, rat;
Print;
.end
