# Every figure and table of the three papers, in their order. notebooks/papers makes them.
#   paper   a key of book/references.bib
#   status  recomputed, public, simulated or scheme
#   study   the built-in study on which it is made; default: none
#   public  the public study on which it is made as well
#   chapter the notebook that teaches its method
#   judged  true if it tests a claim; otherwise it is an illustration

- paper: sakkaliszervakis2009
  item: Fig. 1
  shows: Wavelet coherence of two EEG channels, with significant regions, the cone of influence
    and phase arrows.
  status: public
  public: eegmat
  chapter: 02_wavelet_coherence_pdc

- paper: sakkaliszervakis2009
  item: Fig. 2
  shows: Three nearest neighbours in one state space, and their equal-time partners in the other.
  status: scheme
  chapter: 04_generalized_synchronization

- paper: sakkaliszervakis2009
  item: Fig. 3
  shows: The critical distances behind synchronization likelihood.
  status: scheme
  chapter: 04_generalized_synchronization

- paper: sakkaliszervakis2009
  item: Fig. 4
  shows: Broadband networks in health and in alcoholism, the first described as lateralized and
    the second as symmetric.
  status: public
  public: alcoholism
  chapter: 06_graphs
  judged: true

- paper: sakkaliszervakis2009
  item: Fig. 5
  shows: 'Gamma networks in a memory task, averaged over subjects: between electrodes, and between
    the components of five regions by generalized synchronization and by partial directed coherence
    (PDC). Prefrontal and occipital components are linked by both measures, and PDC links them,
    and the occipital and parietal ones, in both directions.'
  status: public
  public: alcoholism
  chapter: 06_graphs
  judged: true

- paper: sakkalis2009
  item: Fig. 1
  shows: PLV, RS and SL against noise for two phase-locked Rössler oscillators. PLV does best,
    and SL underestimates. The results say that RS fails, and the discussion that it underestimates.
  status: simulated
  chapter: 04_generalized_synchronization
  judged: true

- paper: sakkalis2009
  item: Fig. 2
  shows: The same for a Rössler system that drives a Lorenz system. PLV fails, and RS varies less
    with noise than SL.
  status: simulated
  chapter: 04_generalized_synchronization
  judged: true

- paper: sakkalis2009
  item: Table I
  shows: Surrogate Z scores of PLV and RS on eight channel pairs, in controls.
  status: simulated
  study: sim-epilepsy
  chapter: 05_surrogates
  judged: true

- paper: sakkalis2009
  item: Table II
  shows: The same scores in the children with epilepsy.
  status: simulated
  study: sim-epilepsy
  chapter: 05_surrogates
  judged: true

- paper: sakkalis2009
  item: Table III
  shows: The 13 combinations of method, task, band and region in which an ANOVA separates the
    groups, with means and p.
  status: simulated
  study: sim-epilepsy
  chapter: 08_statistics
  judged: true

- paper: sakkalis2009
  item: Fig. 3
  shows: The mean networks of RS in gamma2 during fractals, at one threshold. That of the children
    with epilepsy is sparser, above all at the back of the head.
  status: simulated
  study: sim-epilepsy
  chapter: 06_graphs
  judged: true

- paper: iordanidou2012
  item: Fig. 1.1
  shows: The 10-20 system and its electrode places.
  status: scheme
  chapter: 00_cohort

- paper: iordanidou2012
  item: Fig. 1.2
  shows: A blink before and after its component is removed by independent component analysis (ICA).
  status: public
  study: demo
  public: eeglab
  chapter: 00_cohort
  judged: true

- paper: iordanidou2012
  item: Fig. 1.3
  shows: An EEG signal and its delta band.
  status: public
  study: sim-arithmetic
  public: eegmat
  chapter: 00_cohort

- paper: iordanidou2012
  item: Fig. 1.4
  shows: An EEG signal and its theta band.
  status: public
  study: sim-arithmetic
  public: eegmat
  chapter: 00_cohort

- paper: iordanidou2012
  item: Fig. 1.5
  shows: An EEG signal and its alpha band.
  status: public
  study: sim-arithmetic
  public: eegmat
  chapter: 00_cohort

- paper: iordanidou2012
  item: Fig. 1.6
  shows: An EEG signal and its beta band.
  status: public
  study: sim-arithmetic
  public: eegmat
  chapter: 00_cohort

- paper: iordanidou2012
  item: Fig. 1.7
  shows: An EEG signal and its gamma band.
  status: public
  study: sim-arithmetic
  public: eegmat
  chapter: 00_cohort

- paper: iordanidou2012
  item: Fig. 1.8
  shows: Ongoing EEG beside an event-related potential.
  status: public
  study: sim-dyslexia
  public: eeglab
  chapter: 07_erp

- paper: iordanidou2012
  item: Table 2.1
  shows: The formulas of five windows for the short-time Fourier transform.
  status: recomputed
  chapter: 02_wavelet_coherence_pdc
  judged: true

- paper: iordanidou2012
  item: Fig. 2.1
  shows: Resolution cells of the short-time Fourier and wavelet transforms.
  status: scheme
  chapter: 02_wavelet_coherence_pdc

- paper: iordanidou2012
  item: Fig. 2.2
  shows: The Morlet, Mexican hat and Meyer wavelets.
  status: recomputed
  chapter: 02_wavelet_coherence_pdc

- paper: iordanidou2012
  item: Fig. 2.3
  shows: A wavelet with a scale factor below 1 and above 1, in time and in frequency.
  status: recomputed
  chapter: 02_wavelet_coherence_pdc

- paper: iordanidou2012
  item: Fig. 2.4
  shows: Three transforms of tones at 5, 10 and 20 Hz, in turn and together. In this example only the
    wavelet separates the simultaneous tones.
  status: recomputed
  chapter: 02_wavelet_coherence_pdc
  judged: true

- paper: iordanidou2012
  item: Fig. 2.5
  shows: 'A sine, a tangent, a triangle and noise: mixed, and recovered by ICA.'
  status: recomputed
  chapter: 00_cohort
  judged: true

- paper: iordanidou2012
  item: Fig. 2.6
  shows: The idea of ICA, with voices as the sources.
  status: scheme
  chapter: 00_cohort

- paper: iordanidou2012
  item: Fig. 2.7
  shows: The axes that principal and independent component analysis find in a mixture of two sources.
  status: simulated
  chapter: 00_cohort
  judged: true

- paper: iordanidou2012
  item: Fig. 2.8
  shows: Raw EEG, its independent components and their topographies.
  status: public
  study: sim-dyslexia
  public: eeglab
  chapter: 07_erp

- paper: iordanidou2012
  item: Fig. 2.9
  shows: Single trials and their average, in time and in frequency, and their spectral energy
    (SE).
  status: public
  study: sim-dyslexia
  public: eeglab
  chapter: 07_erp

- paper: iordanidou2012
  item: Fig. 2.10
  shows: 'Three measures of phase-locked activity on real EEG: SE, phase intertrial coherence
    (PIC) and intertrial coherence (ITC).'
  status: public
  study: sim-dyslexia
  public: eeglab
  chapter: 07_erp

- paper: iordanidou2012
  item: Fig. 2.11
  shows: 'Two measures of induced activity on real EEG: phase-shift intertrial coherence (PsIC),
    and event-related desynchronization and synchronization (ERD/ERS).'
  status: public
  study: sim-dyslexia
  public: eeglab
  chapter: 07_erp

- paper: iordanidou2012
  item: Table 3.1
  shows: Which of the 56 wavelet scales make up each band.
  status: recomputed
  chapter: 02_wavelet_coherence_pdc

- paper: iordanidou2012
  item: Fig. 3.1
  shows: Head maps of the differences in alpha, delta and beta power between the three tasks.
  status: public
  study: sim-arithmetic
  public: eegmat
  chapter: 02_wavelet_coherence_pdc
  judged: true

- paper: iordanidou2012
  item: Table 3.2
  shows: The regions whose power differs between tasks, band by band.
  status: public
  study: sim-arithmetic
  public: eegmat
  chapter: 08_statistics
  judged: true

- paper: iordanidou2012
  item: Table 3.3
  shows: The regions whose coherence differs between tasks, in bold where power differs too.
  status: public
  study: sim-arithmetic
  public: eegmat
  chapter: 01_linear_coherence
  judged: true

- paper: iordanidou2012
  item: Fig. 4.1
  shows: The course of one trial of the digit-span task.
  status: scheme
  chapter: 07_erp

- paper: iordanidou2012
  item: Fig. 4.2
  shows: A component's map, its areas of main activity, and their centroids.
  status: simulated
  study: sim-dyslexia
  chapter: 07_erp

- paper: iordanidou2012
  item: Fig. 4.3
  shows: The steps of the analysis.
  status: scheme
  chapter: 07_erp

- paper: iordanidou2012
  item: Fig. 4.4
  shows: Seven kinds of response, and the measures expected to reveal each.
  status: simulated
  chapter: 07_erp
  judged: true

- paper: iordanidou2012
  item: Fig. 4.5
  shows: Five components of three controls, chosen as examples of each kind of phase-locked response.
  status: public
  public: eeglab
  chapter: 07_erp
  judged: true

- paper: iordanidou2012
  item: Fig. 4.6
  shows: Four components of the same controls, chosen as examples of induced theta and alpha.
  status: public
  public: eeglab
  chapter: 07_erp
  judged: true

- paper: iordanidou2012
  item: Table 4.1
  shows: The percentage of each group with main activity, by band, measure and time window.
  status: simulated
  study: sim-dyslexia
  chapter: 07_erp
  judged: true

- paper: iordanidou2012
  item: Table 4.2
  shows: The seven features of main activity that differ between the groups.
  status: simulated
  study: sim-dyslexia
  chapter: 07_erp
  judged: true

- paper: iordanidou2012
  item: Fig. 0.1
  shows: Each control subject's average at every channel.
  status: simulated
  study: sim-dyslexia
  chapter: 07_erp

- paper: iordanidou2012
  item: Fig. 0.2
  shows: The controls' grand average at each channel.
  status: simulated
  study: sim-dyslexia
  chapter: 07_erp

- paper: iordanidou2012
  item: Fig. 0.3
  shows: The averages of 19 dyslexic subjects at every channel.
  status: simulated
  study: sim-dyslexia
  chapter: 07_erp

- paper: iordanidou2012
  item: Fig. 0.4
  shows: The dyslexic group's grand average at each channel.
  status: simulated
  study: sim-dyslexia
  chapter: 07_erp

- paper: iordanidou2012
  item: Fig. 0.5
  shows: SE and PIC on the 15 components of control subject 1.
  status: simulated
  study: sim-dyslexia
  chapter: 07_erp

- paper: iordanidou2012
  item: Fig. 0.6
  shows: PsIC and ERD/ERS on the 15 components of control subject 1.
  status: simulated
  study: sim-dyslexia
  chapter: 07_erp

- paper: iordanidou2012
  item: Fig. 0.7
  shows: SE and PIC on the 15 components of control subject 2.
  status: simulated
  study: sim-dyslexia
  chapter: 07_erp

- paper: iordanidou2012
  item: Fig. 0.8
  shows: PsIC and ERD/ERS on the 15 components of control subject 2.
  status: simulated
  study: sim-dyslexia
  chapter: 07_erp

- paper: iordanidou2012
  item: Fig. 0.9
  shows: SE and PIC on the 15 components of dyslexic subject 1.
  status: simulated
  study: sim-dyslexia
  chapter: 07_erp

- paper: iordanidou2012
  item: Fig. 0.10
  shows: PsIC and ERD/ERS on the 15 components of dyslexic subject 1.
  status: simulated
  study: sim-dyslexia
  chapter: 07_erp

- paper: iordanidou2012
  item: Fig. 0.11
  shows: SE and PIC on the 15 components of dyslexic subject 2.
  status: simulated
  study: sim-dyslexia
  chapter: 07_erp

- paper: iordanidou2012
  item: Fig. 0.12
  shows: PsIC and ERD/ERS on the 15 components of dyslexic subject 2.
  status: simulated
  study: sim-dyslexia
  chapter: 07_erp
