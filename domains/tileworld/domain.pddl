; TileWorld, after Joslin and Pollack (1994): an agent that carries up to four tiles fills holes.
; A reconstruction from Gerevini and Schubert's description. `zpop generate tileworld` makes its problems.
(define (domain tileworld)
  (:requirements :strips :typing :equality :facts)
  (:types column row)
  (:constants (range 0 4))
  (:predicates (agent-at ?x ?y) (tile-at ?tile ?x ?y) (hole-at ?hole ?x ?y) (fits ?tile ?hole)
               (holding ?tile) (carrying ?count) (filled ?hole))
  (:fact (add-one ?count ?more))

  (:action go
    :parameters (?x - column ?y - row ?to-x - column ?to-y - row)
    :precondition (agent-at ?x ?y)
    :effect (and (agent-at ?to-x ?to-y) (not (agent-at ?x ?y))))

  (:action pick-up
    :parameters (?tile ?x ?y ?count ?more)
    :precondition (and (tile-at ?tile ?x ?y) (agent-at ?x ?y) (carrying ?count)
                       (not (= ?count 4)) (add-one ?count ?more))
    :effect (and (holding ?tile) (not (tile-at ?tile ?x ?y))
                 (carrying ?more) (not (carrying ?count))))

  (:action drop
    :parameters (?tile ?hole ?x ?y ?count ?fewer)
    :precondition (and (hole-at ?hole ?x ?y) (fits ?tile ?hole) (holding ?tile) (agent-at ?x ?y)
                       (carrying ?count) (add-one ?fewer ?count))
    :effect (and (filled ?hole) (not (holding ?tile))
                 (carrying ?fewer) (not (carrying ?count)))))
