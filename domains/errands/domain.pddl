; Time windows: an errand can be run only while its shop is open.
(define (domain errands)
  (:requirements :typing :durative-actions :numeric-fluents :timed-initial-literals)
  (:types person place)
  (:predicates (at ?p - person ?x - place) (open ?x - place) (visited ?x - place))
  (:functions (distance ?from ?to - place) (speed ?p - person))

  (:durative-action walk
    :parameters (?p - person ?from ?to - place)
    :duration (= ?duration (/ (distance ?from ?to) (speed ?p)))
    :condition (at start (at ?p ?from))
    :effect (and (at start (not (at ?p ?from))) (at end (at ?p ?to))))

  (:durative-action shop
    :parameters (?p - person ?x - place)
    :duration (= ?duration 10)
    :condition (and (over all (at ?p ?x)) (over all (open ?x)))
    :effect (at end (visited ?x))))
