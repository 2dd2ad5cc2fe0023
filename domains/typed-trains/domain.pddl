; TRAINS with a precondition for the type of each parameter.
; After Gerevini and Schubert (1996).
(define (domain typed-trains)
  (:requirements :strips :existential-preconditions :conditional-effects)
  (:predicates (engine ?x) (at ?x ?y) (city ?x) (track ?x) (connects ?x ?y ?z) (car ?x)
               (coupled ?x ?y) (oranges ?x) (boxcar ?x) (empty ?x) (in ?x ?y) (bananas ?x)
               (oj ?x) (tanker-car ?x) (oj-fac ?x) (comm ?x) (loose ?x))

  ; Only the conditional effect mentions ?car, so a step moves at most one car.
  (:action mv-engine
    :parameters (?eng ?cityone ?citytwo ?track ?car)
    :precondition (and (engine ?eng) (at ?eng ?cityone) (city ?cityone) (city ?citytwo)
                       (track ?track) (connects ?track ?cityone ?citytwo))
    :effect (and (at ?eng ?citytwo) (not (at ?eng ?cityone))
                 (when (and (car ?car) (coupled ?eng ?car))
                   (and (at ?car ?citytwo) (not (at ?car ?cityone))))))

  (:action ld-oranges
    :parameters (?ors ?car ?city)
    :precondition (and (oranges ?ors) (boxcar ?car) (empty ?car) (city ?city) (at ?ors ?city)
                       (at ?car ?city))
    :effect (and (not (empty ?car)) (in ?ors ?car) (not (at ?ors ?city))))

  (:action ld-bananas
    :parameters (?bas ?car ?city)
    :precondition (and (bananas ?bas) (boxcar ?car) (empty ?car) (city ?city) (at ?bas ?city)
                       (at ?car ?city))
    :effect (and (not (empty ?car)) (in ?bas ?car) (not (at ?bas ?city))))

  (:action ld-oj
    :parameters (?oj ?car ?city)
    :precondition (and (oj ?oj) (tanker-car ?car) (empty ?car) (city ?city) (at ?oj ?city)
                       (at ?car ?city))
    :effect (and (not (empty ?car)) (in ?oj ?car) (not (at ?oj ?city))))

  (:action make-oj
    :parameters (?o ?fac ?city)
    :precondition (and (oranges ?o) (oj-fac ?fac) (city ?city) (at ?o ?city) (at ?fac ?city))
    :effect (and (oj ?o) (not (oranges ?o))))

  (:action unload
    :parameters (?comm ?car ?city)
    :precondition (and (comm ?comm) (car ?car) (city ?city) (in ?comm ?car) (at ?car ?city))
    :effect (and (not (in ?comm ?car)) (empty ?car) (at ?comm ?city)))

  (:action couple
    :parameters (?eng ?car ?city)
    :precondition (and (engine ?eng) (car ?car) (loose ?car) (city ?city) (at ?eng ?city)
                       (at ?car ?city))
    :effect (and (coupled ?eng ?car) (not (loose ?car))))

  (:action uncouple
    :parameters (?eng ?car)
    :precondition (and (engine ?eng) (car ?car) (coupled ?eng ?car))
    :effect (and (loose ?car) (not (coupled ?eng ?car)))))
