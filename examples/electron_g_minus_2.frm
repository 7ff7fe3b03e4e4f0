* The electron's vertex through two loops, from the Feynman rules of QED in the Feynman gauge.
* electron_g_minus_2.py runs this program, and integrates what it prints.
*
* The electron has unit mass. It comes in with p - Q/2 and leaves with p + Q/2. With dimreg's
* measure, all factors of i and e come to alpha/(4 pi) for each virtual photon, and -1 for a closed
* loop. Results are in units of alpha/pi for each loop.
Symbols d, x;
Dimension d;
Vectors k, q, p, l, pk, pq, pkq;
Indices mu, nu, a, b;
Functions S, In, Out, G;
CFunctions den, rat;
Off statistics;

* G is a Dirac matrix, and S(l) the electron's propagator. In and Out are the same before and after
* the external photon, where they carry l - Q/2 and l + Q/2.
#define ONE "G(a) * Out(p+k) * G(mu) * In(p+k) * G(a) * den(k,0)/4"
#define PHOTONS "den(k,0) * den(q,0)/16"

Local oneloop = `ONE';
Local ladder = G(a) * Out(p+k) * G(b) * Out(p+k+q) * G(mu) * In(p+k+q) * G(b) * In(p+k) * G(a)
    * `PHOTONS';
Local crossed = G(a) * Out(p+k) * G(b) * Out(p+k+q) * G(mu) * In(p+k+q) * G(a) * In(p+q) * G(b)
    * `PHOTONS';
* Each of these two is a diagram and its mirror image.
Local corner = (
    + G(a) * Out(p+k) * G(mu) * In(p+k) * G(b) * In(p+k+q) * G(a) * In(p+q) * G(b)
    + G(a) * Out(p+k) * G(b) * Out(p+k+q) * G(a) * Out(p+q) * G(mu) * In(p+q) * G(b)
    ) * `PHOTONS';
Local selfenergy = (
    + G(a) * Out(p+k) * G(mu) * In(p+k) * G(b) * In(p+k+q) * G(b) * In(p+k) * G(a)
    + G(a) * Out(p+k) * G(b) * Out(p+k+q) * G(b) * Out(p+k) * G(mu) * In(p+k) * G(a)
    ) * `PHOTONS';
Local polarisation = -G(a) * Out(p+k) * G(mu) * In(p+k) * G(b) * den(k,0)^2/16
    * g_(2,a) * (g_(2,q) + gi_(2)) * g_(2,b) * (g_(2,q) + g_(2,k) + gi_(2)) * den(q,1) * den(q+k,1);
* The derivative of the one-loop vertex by the mass in its propagators.
Local massderivative = G(a) * Out(p+k) * (Out(p+k) * G(mu) + G(mu) * In(p+k)) * In(p+k) * G(a)
    * den(k,0)/4;
* The one-loop F1(0), and the self-energy on shell.
Local F1 = `ONE';
Local massshift = G(a) * S(p+k) * G(a) * den(k,0)/4;

* Expand to the first order in Q. The factor x marks the derivative by Q(nu).
repeat id once In(l?) = S(l) + x/2 * S(l) * G(nu) * S(l);
repeat id once Out(l?) = S(l) - x/2 * S(l) * G(nu) * S(l);
id x^2 = 0;
.sort

* Project. Between spinors, the vertex is F1 G(mu) - F2 [G(mu), G(nu)] Q(nu)/4.
#define SHELL "(g_(1,p) + gi_(1))"
if (expression(massshift));
    multiply left, `SHELL'/4;
elseif (expression(F1));
    id x = 0;
    multiply left, `SHELL' * p(mu)/4;
elseif (count(x,1) == 0);
    multiply left, (G(mu) - (d-1) * p(mu) - d * g_(1,p) * p(mu)) * rat(1, 4*(d-1));
else;
    multiply left, `SHELL' * (G(mu)*G(nu) - G(nu)*G(mu)) * `SHELL' * rat(1, 8*(d-1)*(d-2)) / x;
endif;

* The traces are far shorter with one name for the momentum of each line.
id S(p+k) = (g_(1,pk) + gi_(1)) * den(p+k,1);
id S(p+q) = (g_(1,pq) + gi_(1)) * den(p+q,1);
id S(p+k+q) = (g_(1,pkq) + gi_(1)) * den(p+k+q,1);
id G(a?) = g_(1,a);
.sort
tracen, 1;
tracen, 2;
.sort
id pk = p + k;
id pq = p + q;
id pkq = p + k + q;
id p.p = 1;

Bracket den, rat;
Print;
.end
