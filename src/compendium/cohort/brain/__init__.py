"""From electrodes to places in the brain.

``places`` names where to look, ``template`` is the head that they lie in, ``cap`` puts the
electrodes on it, and ``filters`` goes back from the electrodes to the places.
"""
