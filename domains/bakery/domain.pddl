; Numbers: sacks of flour are bought, and each kind of bread uses some of it up.
(define (domain bakery)
  (:requirements :typing :numeric-fluents :negative-preconditions)
  (:types sack bread)
  (:predicates (bought ?s - sack))
  (:functions (flour) (spent)
              (weight ?s - sack) (price ?s - sack)
              (needs ?b - bread) (loaves ?b - bread))

  (:action buy
    :parameters (?s - sack)
    :precondition (not (bought ?s))
    :effect (and (bought ?s) (increase (flour) (weight ?s)) (increase (spent) (price ?s))))

  (:action bake
    :parameters (?b - bread)
    :precondition (>= (flour) (needs ?b))
    :effect (and (decrease (flour) (needs ?b)) (increase (loaves ?b) 1))))
