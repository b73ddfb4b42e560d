"""What changed from the reference to each treated condition.

A *property* is anything that a treatment may change: a parameter of a motor, a motor number, the
drag, or a term that describes the cargos. A *hypothesis* is a set S of properties. Under it, the
treated condition has the reference's values in all others.

1. Each hypothesis is fitted to the two conditions, together with all that they have in common
   (`pair.py`). That gives Q(S), a χ² whose weights allow for the replicates (`weights.py`). A
   difference in Q is judged as Student's t², on the replicates' degrees of freedom.
2. S is tested by whether a further property is needed: whether the best of them lowers Q by more
   than the best of so many would by chance (`inquiry.py`). That chance is simulated from their
   correlations (Hothorn et al., Biom J 50:346, 2008). Candidates that were listed beforehand share
   two thirds of the level, and so show a smaller change.
3. With S empty, that test detects a change. Holm's method allows for several treated conditions.
4. A single property is also tested by how far its Q lies above the best one's. Between two models
   that are not nested, a true one lies t²(α / 2) above with a chance of at most α / 2. Its test
   of step 2 gets the other half of the level α.
5. No hypothesis is ruled out unless every smaller one is, since a property may change by nothing.

`tables.py` shows the result in two ways: `suspects` has every single property, and `which_changed`
has the listed ones beside none and all of them.

Each value has one estimate. The reference's is the fit's own, and so is that of every property
which the fit lets differ. Only a property that the fit holds alike gets its change from step 1.
"""
