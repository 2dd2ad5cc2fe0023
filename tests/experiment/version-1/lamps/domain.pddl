(define (domain lamps)
  (:predicates (wired ?x) (lit ?x))
  (:action light :parameters (?x) :precondition (wired ?x) :effect (lit ?x)))
